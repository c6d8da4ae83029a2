site_name: pyuncdec
theme: readthedocs
use_directory_urls: false
hooks: [docs/site_hooks.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
