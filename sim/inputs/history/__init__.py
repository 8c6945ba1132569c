"""What happened in past years, and the scenario and fleet with which a hindcast runs them."""
