function result = network(varargin)
%NETWORK An equation for each relay, so that together they can be solved.
%   R = latwave.network(H, 'snr_db', DB), or with 'power', P, chooses the relays'
%   equations so that they have full rank at the highest rate. H is relays x
%   transmitters, or has a third axis of networks. DB or P is a number, or a vector
%   with an entry for each network.
%
%   More options, as name-value pairs:
%     mimo        true: relays have several antennas, and H is antennas x
%                 transmitters x relays, or has a fourth axis of networks
%     prime       as in latwave.integer_forcing
%     user_power, ring, batch_axis, time_limit, threads, simd   as in latwave.cof
%
%   These fields of R have an entry for each network:
%     rate            the worst rate of the relays that are needed, in bits
%     solvable_alone  whether the relays' own best equations have full rank
%     inverse         with prime: a(:, :, c) * inverse(:, :, c) is the identity
%                     modulo it, if there are enough relays
%     status, method  as in latwave.cof
%
%   In R.equations, relay k of network c has a(:, k, c), equalizer(:, k, c),
%   rate(k, c) and objective(k, c). needed(k, c) says whether it is one of the
%   independent equations, and alone_a(:, k, c) and alone_rate(k, c) what it would
%   choose alone. Over a complex ring there are also p, q, alone_p and alone_q.
%
%   Example:
%     r = latwave.network([1 1.1; 1 0.8], 'snr_db', 15);
%     assert(~r.solvable_alone && isequal(r.equations.a, [1 2; 1 1]))
%
%   See also latwave.cof, latwave.integer_forcing.

result = latwave.internal.solve('network', {'H'}, varargin);
end
