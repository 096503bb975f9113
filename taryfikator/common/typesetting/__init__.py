"""PDFs in bulk. WeasyPrint lays each shape out once, and a document's own text is only written into it.

Start with `documents`. `markup` cuts the HTML into strips, `layouts` has their shapes laid out, `strips` fills them in
with `lines` and `pictures`, `pages` stacks them, and `files` writes them.
"""
