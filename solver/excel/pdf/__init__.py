"""Papers as PDF pages, through fpdf2."""
