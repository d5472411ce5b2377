"""What QGIS's side would send a job."""


def asking(folder, **files):
    wanted = {name: str(folder / file) for name, file in files.items()}
    return {"algorithm": "test", "title": "Test", "parameters": {}, "wanted": wanted}
