"""What the machine offers: cores, memory, child processes, compiled loops and progress bars."""
