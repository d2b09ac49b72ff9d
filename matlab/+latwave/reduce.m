function result = reduce(varargin)
%REDUCE A better basis of one lattice. The solvers reduce by themselves.
%   R = latwave.reduce(FORM, M) runs LLL. FORM is 'gram', 'covariance', 'basis' or
%   'V', with the options d, rows, one_triangle and ring, as in latwave.svp.
%
%   More options, as name-value pairs:
%     delta       LLL's parameter, above 0.25 and below 1; 0.99 by default
%     rank        search by a heuristic for a basis that is near to this rank
%     time_limit  seconds for that search; 10 by default
%     output_rows true: give basis_rows and transform_rows, the transposes of
%                 basis and transform, in their place
%
%   The fields of R:
%     basis, gram or covariance   the lattice in the new basis. The vectors of a
%                 basis are its columns, even with rows, and V gives gram
%     vectors_in  for a basis, 'columns' or 'rows'
%     transform   the unimodular T: new coefficients z stand for a = T*z. Over a
%                 complex ring transform_p and transform_q hold its integers
%     delta, rank   as they were used
%     gamma_before, gamma_after   the distance from that rank in each basis
%     finished    whether the search ended within its time limit
%   Of r independent vectors among dependent ones of integers, basis and
%   transform have r columns.
%
%   Example:
%     A = [5 4; 1 2];
%     r = latwave.reduce('basis', A);
%     assert(isequal(r.basis, A * r.transform) && isequal(sum(r.basis .^ 2), [2 18]))
%
%   See also latwave.analyze, latwave.svp.

result = latwave.internal.solve('reduce', {}, varargin);
% The library lists the rows of a matrix as it does problems, and so each has become a column.
for field = fieldnames(result).'
    if ~ischar(result.(field{1}))
        result.(field{1}) = result.(field{1}).';
    end
end
end
