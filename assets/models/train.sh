#!/bin/sh
# Rebuilds the built-in models from a folder of eegmmidb's runs 4, 8 and 12:
#
#     assets/models/train.sh DIR [NAME]
#
# Each model's `subjects` array lists the subjects that DIR held.
set -eu
data=$1 only=${2:-} here=$(dirname "$0")
credit="PhysioNet's EEG Motor Movement/Imagery Dataset 1.0.0 (Schalk et al., IEEE TBME 51(6), 2004; Goldberger et al., Circulation 101(23), 2000), Open Data Commons Attribution 1.0"

while read -r name channels arch; do
	[ "${only:-$name}" = "$name" ] || continue
	# The usual 200 µV would reject a third of these trials; 500 µV rejects 1.7%.
	go run github.com/ospdim/ospdim train "$data" -o "$here/$name.npz" --pick "$channels" ${arch:+--arch "$arch"} --reject 500 --credit "$credit"
done <<END
eegmmidb-22 Fz,FC3,FC1,FCz,FC2,FC4,C5,C3,C1,Cz,C2,C4,C6,CP3,CP1,CPz,CP2,CP4,P1,Pz,P2,POz
eegmmidb-13 FC3,FCz,FC4,C5,C3,C1,Cz,C2,C4,C6,CP3,CPz,CP4
eegmmidb-9 Fz,FC1,FC2,C3,Cz,C4,CP1,CP2,Pz
eegmmidb-7 FC3,FC4,C3,Cz,C4,CP3,CP4
eegmmidb-strip C5,C3,C1,Cz,C2,C4,C6
eegmmidb-5 Fz,C3,Cz,C4,Pz
eegmmidb-3 C3,Cz,C4
eegmmidb-2 C3,C4
conformer Fz,FC3,FC1,FCz,FC2,FC4,C5,C3,C1,Cz,C2,C4,C6,CP3,CP1,CPz,CP2,CP4,P1,Pz,P2,POz conformer
END
