"""Results, plans and graphs as files, each replaced whole or not at all."""
