"""`skerry plan hosting`"""
