"""What values a column could hold: the rules that a fill keeps to, and the choice of one."""
