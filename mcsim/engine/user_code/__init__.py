"""Find the function that a `_target_` names, fingerprint its code, and call it. `target` has the interface."""
