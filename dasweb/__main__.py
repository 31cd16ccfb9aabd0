from dasweb.cli import main

main(prog_name="dasweb")
