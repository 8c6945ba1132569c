"""What can stop a choice: gates, local limits and capacity swaps."""
