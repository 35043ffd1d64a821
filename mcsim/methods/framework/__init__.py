"""What a method is: its data, options, output and result, and the null laws that it may simulate."""
