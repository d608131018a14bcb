"""Direct binary search: dots are moved for as long as that lowers the error that is seen."""
