"""The site file, validated, with every limit worked out. docs/site-file.md describes it."""

from windguard.site.loading import Site, load_site
from windguard.site.structure import SiteStructure

__all__ = ["Site", "SiteStructure", "load_site"]
