"""The book with JupyterLite, in which Python runs in a student's browser.

`build` makes the site from a built book. It takes the files that `downloads` has checked against `pins.json`, and
`packs` turns them into what `fetch.js` and `python.js` load. `page.js` says what Python is doing. `driver` plays the
student, for the tests and for `benchmark`.
"""
