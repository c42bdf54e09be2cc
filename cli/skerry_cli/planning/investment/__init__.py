"""`skerry plan invest`"""
