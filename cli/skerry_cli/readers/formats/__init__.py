"""Formats that are not tables of dated rows, or that need unwrapping to become one."""
