"""What a run gives: its folder, its tables and their exports."""
