"""Assets that bring their own programme and physics. docs/assets.md lists the kinds."""
