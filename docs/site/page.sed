# Adapts a Markdown page of the repository to Doxygen.

# Doxygen names anchors its own way, so a link to a section becomes one to its page.
s/(\]\([^):#]+\.md)#[^)]*\)/\1)/g
s/\[([^]]*)\]\(#[^)]*\)/\1/g

# The headers are the reference. Any other source has a page from sources.sh, named after its path.
s/\]\((\.\.\/)?include(\/akquad)?\/?\)/](@ref reference)/g
s/\]\((\.\.\/)?include\/([a-z]+\/)?([a-z_]+\.h)\)/](@ref \3)/g
s/\]\((\.\.\/)?((examples|include|lib|pkgconfig|src|tests|\.ci|LICENSE|Makefile)(\/[^)#]*[^)#\/])?)\/?\)/](@ref source_\2)/g
:name
s/(@ref source_[A-Za-z0-9_]*)[^A-Za-z0-9_)]/\1_/
t name

# Doxygen would colour these as C.
s/^```(sh|cmake|text|console|csv)$/```{.unparsed}/
s/^```fortran$/```{.f90}/
s/^```python$/```{.py}/
