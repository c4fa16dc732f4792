<doxygenlayout version="1.0">
  <navindex>
    <tab type="mainpage" visible="yes" title="Overview"/>
    <tab type="user" url="@ref reference" title="Reference"/>
    <tab type="pages" visible="yes" title="Manual" intro=""/>
    <tab type="user" url="@ref sources" title="Examples"/>
    <tab type="filelist" visible="yes" title="Headers" intro=""/>
    <tab type="globals" visible="yes" title="Index" intro=""/>
  </navindex>
</doxygenlayout>
