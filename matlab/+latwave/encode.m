function result = encode(varargin)
%ENCODE The signal of each message in a nested lattice code.
%   R = latwave.encode(MESSAGE, GENERATOR, PRIME) encodes by Construction A from
%   the linear code of the k x n GENERATOR modulo PRIME, such as 7, 2+1i or '3+w'.
%   MESSAGE is a vector of k ring elements, or has a message in each row.
%
%   More options, as name-value pairs:
%     dither      n numbers, or a row of them for each message. With u and v
%                 uniform from 0 to 1, u, u + v*1i or u + v*exp(2i*pi/3) gives the
%                 signal the power 1
%     ring, batch_axis, threads   as in latwave.cof
%
%   Each field of R has a column for each message:
%     x           the signal
%     codeword    MESSAGE * GENERATOR modulo PRIME
%     power       the mean square of x
%     rate        the code's bits for each channel use
%
%   Example:
%     r = latwave.encode(4, [1 2 3], 7);
%     assert(isequal(r.codeword, [4; 1; 5]) && abs(r.rate - log2(7) / 3) < 1e-12)
%
%   See also latwave.decode, latwave.network.

result = latwave.internal.solve('encode', {'message', 'generator', 'prime'}, varargin);
end
