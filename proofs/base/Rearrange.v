(** The tactic [rearrange], which proves two products of nested sums equal if they differ only by the
    distributive law and the order of summation. The ring must be declared with [Add Ring]. *)

From Spinref Require Export Sums.

(** The next three tactics solve [e = ?result]. This one takes sums out of a product of flat factors. *)
Ltac distribute :=
  lazymatch goal with
  | |- sum _ _ * _ = _ => etransitivity; [apply sum_mul|]; eapply sum_ext; intros ? _; distribute
  | |- _ * sum _ _ = _ => etransitivity; [apply mul_sum|]; eapply sum_ext; intros ? _; distribute
  | |- _ => reflexivity
  end.

(** Takes all sums out of all products. *)
Ltac flatten :=
  cbv beta;
  lazymatch goal with
  | |- sum _ _ = _ => eapply sum_ext; intros ? _; flatten
  | |- _ * _ = _ => etransitivity; [eapply (f_equal2 mul); flatten|cbv beta; distribute]
  | |- _ => reflexivity
  end.

(** Moves a sum over [l] to the front. Backtracking moves the next one instead. *)
Ltac bring l :=
  cbv beta;
  multimatch goal with
  | |- sum l _ = _ => reflexivity
  | |- sum ?outer _ = _ =>
      etransitivity; [eapply sum_ext; intros ? _; bring l|cbv beta; apply (sum_swap outer l)]
  end.

Ltac match_sums :=
  cbv beta;
  lazymatch goal with
  | |- _ = sum ?l _ => etransitivity; [bring l|]; apply sum_ext; intros ? _; match_sums
  | |- _ => ring
  end.

Ltac rearrange := etransitivity; [flatten|]; symmetry; etransitivity; [flatten|]; solve [match_sums].
