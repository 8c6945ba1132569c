"""What a case's rules mean, for every engine: tariffs, recipes and shares."""
