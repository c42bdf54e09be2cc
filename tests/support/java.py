"""Runs a Java source file with the libraries that the pom.xml beside it lists."""

import shutil
import subprocess

import pytest

_COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"


def run_program(folder, *command):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} was not found")
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_java(source, folder, *arguments):
    shutil.copy(source.with_name("pom.xml"), folder)
    run_program(folder, "mvn", "-q", "-B", _COPY_JARS, "-DoutputDirectory=jars")
    options = "-Dfile.encoding=UTF-8", "-Dstdout.encoding=UTF-8", "-cp", "jars/*"
    return run_program(folder, "java", *options, source, *arguments).splitlines()
