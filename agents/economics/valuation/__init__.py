"""The year's outlook, the NPV of a project, and the books."""
