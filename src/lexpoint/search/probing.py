class Probing: ...


def probing_for(walk, random):
    return None
