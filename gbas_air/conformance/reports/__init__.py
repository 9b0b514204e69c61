"""Results as totals and JUnit XML, and as a page to file."""
