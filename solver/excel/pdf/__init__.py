"""Just enough PDF for tables: text in any script, rules and shading, on thousands of pages in seconds."""
