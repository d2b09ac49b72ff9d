function result = decode(varargin)
%DECODE The message closest to each signal of a nested lattice code.
%   R = latwave.decode(Y, GENERATOR, PRIME) undoes latwave.encode. Y estimates a
%   signal, or an integer combination of signals, which decodes to the same
%   combination of their messages. It is a vector, or has a signal in each row.
%
%   More options, as name-value pairs:
%     dither      the signal's dither, or the same combination of the dithers
%     ring, batch_axis, time_limit, threads, simd   as in latwave.cof
%
%   Each field of R has a column for each signal:
%     message     its symbols modulo PRIME; over a complex ring also message_p
%                 and message_q
%     objective   the squared distance from the fine lattice
%     status, method   as in latwave.cof
%
%   Example:
%     first = latwave.encode(4, [1 2 3], 7);
%     second = latwave.encode(5, [1 2 3], 7);
%     r = latwave.decode(2 * first.x + second.x + 0.1, [1 2 3], 7);
%     assert(r.message == mod(2 * 4 + 5, 7))
%
%   See also latwave.encode, latwave.network.

result = latwave.internal.solve('decode', {'y', 'generator', 'prime'}, varargin);
end
