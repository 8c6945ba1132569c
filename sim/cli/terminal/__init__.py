"""What the commands that run and audit show on a terminal."""
