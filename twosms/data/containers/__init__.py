"""Any table, series or array, read as numbers or as labels."""
