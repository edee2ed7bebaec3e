"""Results as JSON, CSV and XLSX files."""
