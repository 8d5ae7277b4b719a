import tarfile

from support.command import CHECKOUT, command

from peaksift.workflow.software import commit_of


def test_the_commit_of_a_checkout_an_edited_one_and_an_archive(tmp_path):
    for name in ("COMMIT", ".gitattributes", "Snakefile"):
        (tmp_path / name).write_bytes((CHECKOUT / name).read_bytes())
    assert commit_of(tmp_path) is None
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Copy"], ["archive", "-oa.tar", "HEAD"]):
        command(*git, *words, cwd=tmp_path)
    head = command("git", "rev-parse", "HEAD", cwd=tmp_path).strip()
    assert commit_of(tmp_path) == head  # files that are not code, such as results, do not count
    (tmp_path / "Snakefile").write_text("edited")
    assert commit_of(tmp_path) == f"{head}-modified"
    with tarfile.open(tmp_path / "a.tar") as archive:
        archive.extractall(tmp_path / "unpacked", filter="data")
    assert commit_of(tmp_path / "unpacked") == head
