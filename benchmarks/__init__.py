"""Speed and memory, each as a ratio in one run. Run them while the machine is otherwise idle."""
