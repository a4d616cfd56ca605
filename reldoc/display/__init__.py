"""Tables, figures, exercises and reports."""
