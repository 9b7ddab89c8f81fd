(** Theorem 8: the inequality of Cauchy and Schwarz with a weight. Norms appear only squared. *)

From Spinref Require Export Order Telescope.
Local Open Scope order_scope.

Section Weighted.
  Context {R : numbers} {laws : is_ring R} {order : ordered_field R} {X : Type} (l : list X).
  Add Ring R_ring : (@ring_laws R laws).
  Implicit Types w r g nu : X -> R.

  Definition square_norm w r : R := \sum_(x <- l) r x * r x * w x.
  Definition dual w (x : X) : R := inverse (w x).
  Definition norm_at_most w r (bound : R) : Prop := 0 <= bound /\ square_norm w r <= bound * bound.

  (** By Lagrange's identity, twice the difference is a sum of squares. *)
  Lemma cauchy_schwarz w r g : (forall x, In x l -> 0 <= w x) ->
    let product := \sum_(x <- l) r x * g x * w x in product * product <= square_norm w r * square_norm w g.
  Proof.
    intros Hw product. set (gap := square_norm w r * square_norm w g - product * product).
    assert (Hgap : 0 <= gap + gap).
    { apply (le_by (\sum_(x <- l) \sum_(y <- l)
                      (r x * g y - r y * g x) * (r x * g y - r y * g x) * w x * w y)); [nonnegative|].
      transitivity (square_norm w r * square_norm w g + square_norm w g * square_norm w r
                    - product * product - product * product); [unfold gap; ring|].
      unfold square_norm, product. rewrite !sum_mul, <- sum_add, <- !sum_sub. apply sum_ext. intros x _.
      rewrite !mul_sum, <- sum_add, <- !sum_sub. apply sum_ext. intros y _. ring. }
    apply (le_by gap); [|easy]. apply (bounded_nonnegative gap). split; [|reflexivity].
    apply (le_by _ _ _ Hgap). ring.
  Qed.

  Lemma square_norm_le w g nu : (forall x, In x l -> 0 <= w x) ->
    (forall x, In x l -> bounded (g x) (nu x)) -> square_norm w g <= square_norm w nu.
  Proof. intros Hw Hg. apply sum_le. auto using mul_le_right, bounded_square. Qed.

  Theorem weighted_squares w r g nu :
    (forall x, In x l -> 0 < w x) -> (forall x, In x l -> bounded (g x) (nu x)) ->
    pairing l r g * pairing l r g <= square_norm w r * square_norm (dual w) nu.
  Proof.
    intros Hw Hg. transitivity (square_norm w r * square_norm (dual w) g).
    - replace (pairing l r g) with (\sum_(x <- l) r x * (g x * dual w x) * w x).
      replace (square_norm (dual w) g) with (square_norm w (fun x => g x * dual w x)).
      + apply cauchy_schwarz. auto using lt_le.
      + apply sum_ext. intros x Hx. unfold dual. ring [(field_inverse _ (Hw x Hx))].
      + apply sum_ext. intros x Hx. unfold dual. ring [(field_inverse _ (Hw x Hx))].
    - apply mul_le_left; [unfold square_norm; nonnegative|].
      apply square_norm_le; [unfold dual; auto using inverse_nonnegative|exact Hg].
  Qed.

  Lemma bounded_by_norms (p a b bound bound' : R) : 0 <= a -> 0 <= b -> p * p <= a * b ->
    0 <= bound /\ a <= bound * bound -> 0 <= bound' /\ b <= bound' * bound' -> bounded p (bound * bound').
  Proof.
    intros Ha Hb Hp [] []. apply bounded_of_squares; [nonnegative|]. transitivity (a * b); [exact Hp|].
    replace (bound * bound' * (bound * bound')) with (bound * bound * (bound' * bound')) by ring.
    now apply mul_le.
  Qed.

  Theorem weighted_bound w r g nu size Z :
    (forall x, In x l -> 0 < w x) -> (forall x, In x l -> bounded (g x) (nu x)) ->
    norm_at_most w r size -> norm_at_most (dual w) nu Z -> bounded (pairing l r g) (size * Z).
  Proof.
    intros Hw Hg. apply bounded_by_norms; [| |now apply weighted_squares];
      unfold square_norm, dual; nonnegative.
  Qed.

  (** Minkowski's inequality: the norm of a mean over draws is at most the mean of their norms. *)
  Theorem norm_of_mean {D} (draws : list D) (p Z : D -> R) w (nu : D -> X -> R) :
    (forall x, In x l -> 0 <= w x) -> (forall d, In d draws -> 0 <= p d) ->
    (forall d, In d draws -> norm_at_most w (nu d) (Z d)) ->
    norm_at_most w (fun x => \sum_(d <- draws) p d * nu d x) (\sum_(d <- draws) p d * Z d).
  Proof.
    intros Hw Hp HZ. split; [nonnegative; now apply HZ|].
    transitivity (\sum_(d <- draws) \sum_(e <- draws) p d * p e * (\sum_(x <- l) nu d x * nu e x * w x)).
    { apply le_equal. unfold square_norm. rearrange. }
    transitivity (\sum_(d <- draws) \sum_(e <- draws) p d * p e * (Z d * Z e)); [|apply le_equal; rearrange].
    apply sum_le. intros d Hd. apply sum_le. intros e He. apply mul_le_left; [nonnegative|].
    refine (proj2 (bounded_by_norms _ _ _ _ _ _ _ (cauchy_schwarz w _ _ Hw) (HZ d Hd) (HZ e He)));
      unfold square_norm; nonnegative.
  Qed.
End Weighted.
