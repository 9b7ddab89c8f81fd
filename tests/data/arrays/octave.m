% Writes octave.txt, octave.h5 and octave.mat, with the run of an Ising chain at beta = 1/2 from m0 = 1/2.
save_header_format_string("# Created by Octave");
t = 0:6;
run.m = tanh(1) .^ t / 2;
c = {1, "a"};
I = eye(3);
nothing = [];
ring = [1 2 3; 4 5 6] / 8;
cube = zeros(2, 2, 3);
cube(2, 1, :) = 0.5;
cube(1, 2, 3) = 11 / 16;
J = int8([1 -2 3]);
h = 1:-0.5:0;
tenths = 0:0.1:0.2;
save -text octave.txt
save -hdf5 octave.h5
save -v7 octave.mat
