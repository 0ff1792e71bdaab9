"""Which column is what.

Takes a table and what the user says of it, and gives a `ReadingPlan`: each column's role, the time's units, and a
warning for each spare column that may matter. Headings (`headings`) and the first rows (`_evidence`) decide what the
user and the format leave open.
"""
