"""Where the missing work is computed. `interface` says what a backend must do, and each folder here is one."""
