from tools.manual import binary, pages, rules

for path, text in {**pages.pages(), **binary.pages(), rules.PAGE: rules.page()}.items():
    path.write_text(text, encoding="utf-8")
