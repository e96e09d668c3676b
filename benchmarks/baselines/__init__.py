"""What a user would write without the package. Each script prints its answer as JSON."""
