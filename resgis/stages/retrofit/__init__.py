"""Stage I: which bridges to retrofit for each budget."""
