"""`skerry plan size`"""
