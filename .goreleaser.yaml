# goreleaser release --snapshot --clean   builds everything into dist/
version: 2
project_name: ospdim

before:
  hooks:
    - go run ./cli/internal/release check
    - go run ./cli/internal/release manuals build

builds:
  - env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/ospdim/ospdim/cli.release=v{{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - formats: [tar.gz]
    format_overrides:
      - { goos: windows, formats: [zip] }
    wrap_in_directory: true
    files:
      - LICENSE
      - README.md
      - THIRD_PARTY_NOTICES.txt
      - docs
      - { src: build/man/*, dst: man }
      - { src: build/completions/*, dst: completions }

nfpms:
  - formats: [deb]
    maintainer: The ospdim authors
    homepage: https://github.com/ospdim/ospdim
    license: MIT
    section: science
    description: |-
      Label-free online adaptation of EEG decoders, in the terminal
      Replays or streams motor-imagery EEG through a decoder trained on other
      people and shows it adapting. A research tool, not a medical device.
    contents:
      - { src: build/man/*, dst: /usr/share/man/man1/, file_info: &readable { mode: 0644 } }
      - { src: build/completions/ospdim.bash, dst: /usr/share/bash-completion/completions/ospdim, file_info: *readable }
      - { src: build/completions/_ospdim, dst: /usr/share/zsh/vendor-completions/_ospdim, file_info: *readable }
      - { src: build/completions/ospdim.fish, dst: /usr/share/fish/vendor_completions.d/ospdim.fish, file_info: *readable }
      - { src: LICENSE, dst: /usr/share/doc/ospdim/copyright, file_info: *readable }
      - { src: THIRD_PARTY_NOTICES.txt, dst: /usr/share/doc/ospdim/THIRD_PARTY_NOTICES.txt, file_info: *readable }
      - { src: README.md, dst: /usr/share/doc/ospdim/README.md, file_info: *readable }
      - { src: docs, dst: /usr/share/doc/ospdim/docs, type: tree }
