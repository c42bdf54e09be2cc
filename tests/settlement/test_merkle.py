from hashlib import sha256

import pytest

from skerry_domain.billing.merkle import (
    Frontier,
    consistency_path,
    inclusion_path,
    is_consistent,
    is_included,
)

# The test leaves of the Certificate Transparency project, and the roots that it publishes.
LEAVES = ["", "00", "10", "2021", "3031", "40414243", "5051525354555657"]
LEAVES += ["606162636465666768696a6b6c6d6e6f"]
ROOTS = """
e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855
6e340b9cffb37a989ca544e6bb780a2c78901d3fb33738768511a30617afa01d
fac54203e7cc696cf0dfcb42c92a1d9dbaf70ad9e621f4bd8d98662f00e3c125
aeb6bcfe274b70a14fb067a5e5578264db0fa9b51af5e0ba159158f329e06e77
d37ee418976dd95753c1c73862b9398fa2a2cf9b4ff0fdfe8b30cd95209614b7
4e3bbb1f7b478dcfe71fb631631519a3bca12c9aefca1612bfce4c13a86264d4
76e67dadbcdf1e10e1b74ddc608abd2f98dfb16fbce75277b5232a127f2087ef
ddb89be403809e325750d3d263cd78929c2942b7942a34b77e122c9594a74c8c
5dc9da79a70659a9ad559cb701ded9a2ab9d823aad2f4960cfe370eff4604328
""".split()  # noqa: SIM905

# The nodes of the example tree in RFC 9162, 2.1.5, by the leaves under them.
NODES = {name: (n, n + 1) for n, name in enumerate("abcdefj")}
NODES |= {"g": (0, 2), "h": (2, 4), "i": (4, 6), "k": (0, 4), "l": (4, 7)}


def tree_hash(leaves):
    """The RFC's recursive definition."""
    if len(leaves) < 2:
        return sha256(b"".join(b"\0" + leaf for leaf in leaves)).digest()
    middle = max(2**power for power in range(20) if 2**power < len(leaves))
    return sha256(b"\1" + tree_hash(leaves[:middle]) + tree_hash(leaves[middle:])).digest()


def test_roots_are_those_of_certificate_transparency():
    tree = Frontier()
    roots = [tree.root.hex()]
    for leaf in LEAVES:
        tree.append(bytes.fromhex(leaf))
        roots.append(tree.root.hex())
    assert roots == ROOTS


@pytest.mark.parametrize(("leaf", "path"), [(0, "bhl"), (3, "cgl"), (4, "fjk"), (6, "ik")])
def test_inclusion_proofs_are_the_rfcs_examples(leaf, path):
    assert inclusion_path(leaf, 7) == [NODES[name] for name in path]


@pytest.mark.parametrize(("old_size", "path"), [(3, "cdgl"), (4, "l"), (6, "ijk")])
def test_consistency_proofs_are_the_rfcs_examples(old_size, path):
    assert consistency_path(old_size, 7) == [NODES[name] for name in path]


def spoiled(proof):
    yield [*proof, bytes(32)]
    for index in range(len(proof)):
        yield [*proof[:index], *proof[index + 1 :]]
        yield [*proof[:index], bytes(32), *proof[index + 1 :]]


def test_every_proof_holds_and_no_spoiled_one_does():
    for size in range(1, 20):
        leaves = [bytes([n]) for n in range(size)]
        root = tree_hash(leaves)
        for place in range(size):
            proof = [tree_hash(leaves[a:b]) for a, b in inclusion_path(place, size)]
            holds = [
                n for n in range(-1, size + 1) if is_included(leaves[place], n, size, root, proof)
            ]
            assert holds == [place]
            assert not is_included(b"other", place, size, root, proof)
            assert not any(
                is_included(leaves[place], place, size, root, bad) for bad in spoiled(proof)
            )
        for old in range(size + 1):
            before, proof = (
                tree_hash(leaves[:old]),
                [tree_hash(leaves[a:b]) for a, b in consistency_path(old, size)],
            )
            assert is_consistent(old, before, size, root, proof)
            assert not is_consistent(old, tree_hash([b"other", *leaves[1:old]]), size, root, proof)
            assert not any(is_consistent(old, before, size, root, bad) for bad in spoiled(proof))
