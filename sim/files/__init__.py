"""Reading users' tables and text, and writing files safely."""
