"""The order desk: it checks, keeps and sends a trading community's orders, and books its trades."""
