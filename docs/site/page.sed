# Adapts a Markdown page of the repository to Doxygen.

# Doxygen names anchors its own way, so a link to a section becomes one to its page.
s/(\]\([^):#]+\.md)#[^)]*\)/\1)/g
s/\[([^]]*)\]\(#[^)]*\)/\1/g

# Sources are not part of the site, so a link to one becomes its text.
s/\[([^]]*)\]\((\.\.\/)?(examples|include|lib|src|tests|\.ci|LICENSE)[^)]*\)/\1/g

# Doxygen would colour these as C.
s/^```(sh|cmake|text|console|csv)$/```{.unparsed}/
s/^```fortran$/```{.f90}/
s/^```python$/```{.py}/
