function result = svp(varargin)
%SVP The shortest nonzero vector of a lattice.
%   R = latwave.svp(FORM, M) minimises a'*G*a over nonzero integer vectors a.
%   FORM says what the matrix M is:
%     'gram'        G
%     'covariance'  inv(G)
%     'basis'       A, whose columns are the basis vectors: G = A'*A.
%                   Dependent columns of integers are generators
%     'V'           V of G = diag(d) - V*V'; the option d defaults to ones
%   A third axis of M runs over lattices. They share d, or have a column each.
%
%   More options, as name-value pairs:
%     rows        true: the rows of the basis are its vectors
%     one_triangle  true: only one triangle of gram or covariance is filled
%     rank        solve the approximation of this rank, with a proved factor
%     factor      or that of the smallest rank that guarantees this factor
%     reduce      true: first search for a basis that is nearer to that rank
%     certify     true: prove the result in exact arithmetic
%     ring, top, within, ties, method, stats, time_limit, threads, simd
%                 as in latwave.cof
%
%   Each field of R has a column for each lattice:
%     a            the coefficients; over a complex ring also p and q, as in
%                  latwave.cof
%     objective    a'*G*a
%     point        with a basis, the lattice point A*a
%     lower_bound  no vector has a smaller objective
%     factor       the objective is at most this times the optimum
%     status       'optimal', 'approximate', or 'limit' if ended early
%     method       the search that ran; like status, a cell array for a batch
%     rank, certified   where they were asked for
%     candidates   the lists end to end, best first: a, objective, and of, the
%                  number of the problem
%     steps        with stats, as in latwave.cof
%   An array with an integer beyond 2^53 is a cell array of text. The fields
%   exact_objective and exact_point are for input that MATLAB does not have.
%
%   Example:
%     A = [5 4; 1 2];
%     r = latwave.svp('basis', A);
%     assert(isequal(r.a, [1; -1]) && isequal(r.point, A * r.a))
%
%   See also latwave.cvp.

result = latwave.internal.solve('svp', {}, varargin);
end
