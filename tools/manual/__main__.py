from tools.manual import pages, rules

for path, text in {**pages.pages(), rules.PAGE: rules.page()}.items():
    path.write_text(text, encoding="utf-8")
