"""Tables. `layout` and `notes` make a `Sheet` of a summary, and a module for each format writes any sheet."""
