"""Data sets and models, opened as a user's own script would."""

import json
import zipfile

import h5py


def copy_first_samples(source, target, count, **attributes):
    with h5py.File(source) as file, h5py.File(target, "w") as copy:
        copy.attrs.update({**file.attrs, **attributes})
        for name, array in file.items():
            copy.create_dataset(name, data=array[:count]).attrs.update(array.attrs)
    return target


def extra_file(model, name):
    with zipfile.ZipFile(model) as archive:
        return json.loads(archive.read(f"archive/extra/{name}"))
