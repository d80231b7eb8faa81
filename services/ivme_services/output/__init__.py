"""What a result becomes: tables, figures, reports and exported folders."""
