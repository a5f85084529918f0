"""What a header says: a quantity, a unit and a remark."""
