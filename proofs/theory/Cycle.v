(** Theorem 12: messages that go round a cycle are a multiple of the true ones, up to their residuals,
    and a quotient removes the unknown factor. *)

From Spinref Require Export Weighted Zigzag.
Local Open Scope order_scope.

Section Cycle.
  Context {R : numbers} {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).
  Context {X : Type} (index : nat -> list X) (F : nat -> X -> X -> R).

  (** The first [n] sites turn any message into a multiple of [mu]. *)
  Definition forgets n (mu : X -> R) : Prop :=
    forall v, exists lambda, forall x, In x (index n) -> carry index F 0 n v x = lambda * mu x.

  (** The residual on bond [k + 1]. It needs no true message. *)
  Definition defect (approx : nat -> X -> R) k (x : X) : R :=
    approx (S k) x - act (index k) (F (S k)) (approx k) x.

  Theorem unknown_factor n mu approx : forgets n mu -> exists lambda, forall x, In x (index n) ->
    approx n x = lambda * mu x + \sum_(k <- below n) carry index F (S k) (n - S k) (defect approx k) x.
  Proof.
    intros Hforgets. destruct (Hforgets (approx O)) as [lambda Hlambda]. exists lambda. intros x Hx.
    pose (exact k := carry index F 0 k (approx O)).
    assert (Hfollows : follows index F n exact).
    { intros k y _ _. unfold exact. cbn [carry]. now rewrite !Nat.add_0_r. }
    assert (Hfirst : forall d y, carry index F 0 d (residual index F exact approx 0) y = 0).
    { induction d as [|d IH]; intros y; [unfold residual, exact; cbn [carry]; ring|].
      cbn [carry]. unfold act. rewrite <- (sum_zero (index (d + 0))). apply sum_ext. intros z _.
      rewrite IH. ring. }
    pose proof (telescope index F exact approx n x Hfollows Hx) as H.
    rewrite below_succ in H. cbn [sum] in H. rewrite Hfirst, sum_map in H.
    rewrite <- Hlambda by exact Hx. fold (exact n).
    transitivity (exact n x + (approx n x - exact n x)); [ring|]. rewrite H.
    f_equal. apply (Radd_0_l laws).
  Qed.
End Cycle.

Section Factors.
  Context {R : numbers} {laws : is_ring R} {order : ordered_field R}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma bounded_equal (a a' b : R) : bounded a' b -> a = a' -> bounded a b.
  Proof. now intros H ->. Qed.

  Lemma bounded_opposite (a b : R) : bounded a b -> bounded (- a) b.
  Proof.
    intros H. apply bounded_of_squares; [now apply (bounded_nonnegative a)|].
    replace (- a * - a) with (a * a) by ring. now apply bounded_square.
  Qed.

  Section Readings.
    Context {X Y : Type} (lx : list X) (ly : list Y) (K : X -> Y -> R).

    Definition form (a : X -> R) (b : Y -> R) : R := \sum_(x <- lx) \sum_(y <- ly) a x * K x y * b y.

    Theorem error_with_factors a b mu nu da db lambda lambda' size size' eps eps' cross :
      (forall x, In x lx -> a x = lambda * mu x + da x) ->
      (forall y, In y ly -> b y = lambda' * nu y + db y) ->
      bounded lambda size -> bounded lambda' size' ->
      bounded (form da nu) eps -> bounded (form mu db) eps' -> bounded (form da db) cross ->
      bounded (form a b - lambda * lambda' * form mu nu) (size' * eps + size * eps' + cross).
    Proof.
      intros Ha Hb Hsize Hsize' Heps Heps' Hcross.
      apply (bounded_equal _ (lambda' * form da nu + lambda * form mu db + form da db));
        [auto using bounded_add, bounded_mul|].
      unfold form. rewrite !mul_sum, <- sum_sub, <- !sum_add. apply sum_ext. intros x Hx.
      rewrite !mul_sum, <- sum_sub, <- !sum_add. apply sum_ext. intros y Hy.
      rewrite Ha, Hb by assumption. ring.
    Qed.

    (** Cauchy and Schwarz on the pairs of the two zigzags. *)
    Theorem bridge_bound w w' r r' size size' Phi :
      (forall x, In x lx -> 0 < w x) -> (forall y, In y ly -> 0 < w' y) ->
      norm_at_most lx w r size -> norm_at_most ly w' r' size' -> 0 <= Phi ->
      \sum_(x <- lx) \sum_(y <- ly) K x y * K x y * inverse (w x * w' y) <= Phi * Phi ->
      bounded (form r r') (size * size' * Phi).
    Proof.
      intros Hw Hw' [Hsize Hr] [Hsize' Hr'] HPhi HK.
      pose (both := pairs pair lx ly). pose (weight z := w (fst z) * w' (snd z)).
      pose (entry z := K (fst z) (snd z)). pose (product z := r (fst z) * r' (snd z)).
      apply (bounded_equal _ (pairing both product entry));
        [|unfold pairing, both, form, product, entry; rewrite sum_pairs; cbn [fst snd]; rearrange].
      apply (weighted_bound both weight product entry (fun z => magnitude (entry z))).
      - intros z (x & y & -> & Hx & Hy)%in_pairs. apply mul_positive; auto.
      - intros z _. apply bounded_magnitude.
      - split; [nonnegative|]. transitivity (square_norm lx w r * square_norm ly w' r').
        + apply le_equal. unfold square_norm, both, product, weight. rewrite sum_pairs. cbn [fst snd].
          rearrange.
        + replace (size * size' * (size * size')) with (size * size * (size' * size')) by ring.
          apply mul_le; try assumption; unfold square_norm; nonnegative.
      - split; [exact HPhi|]. rewrite <- HK. apply le_equal. unfold square_norm, both. rewrite sum_pairs.
        apply sum_ext. intros x _. apply sum_ext. intros y _.
        unfold dual, magnitude, signum, weight, entry. cbn [fst snd]. destruct (field_decide _ _); ring.
    Qed.
  End Readings.

  Theorem factor_from_probe {A} (shape : list (position A)) (a mu da kappa : list A -> R) lambda seen eta :
    process left_side shape mu -> process right_side shape kappa ->
    (forall s, In s (zigzags shape) -> a s = lambda * mu s + da s) ->
    bounded (pairing (zigzags shape) a kappa) seen -> bounded (pairing (zigzags shape) da kappa) eta ->
    bounded lambda (seen + eta).
  Proof.
    intros Hmu Hkappa Ha Hseen Heta%bounded_opposite.
    apply (bounded_equal _ _ _ (bounded_add _ _ _ _ Hseen Heta)).
    enough (pairing (zigzags shape) a kappa
            = lambda * pairing (zigzags shape) mu kappa + pairing (zigzags shape) da kappa) as ->.
    { rewrite (processes_pair_to_one left_side) by assumption. ring. }
    unfold pairing. rewrite mul_sum, <- sum_add. apply sum_ext. intros s Hs. rewrite Ha by exact Hs. ring.
  Qed.

  Theorem quotient_bound (factor value total q size error error' : R) :
    bounded (q * total - factor * value) error -> bounded (total - factor) error' ->
    0 < total - error' -> bounded q size ->
    bounded (value - q) ((error + size * error') * inverse (total - error')).
  Proof.
    intros Hvalue Htotal Hpositive Hq.
    assert (Hleast : total - error' <= factor).
    { apply (le_by _ _ _ (le_difference _ _ (proj2 Htotal))). ring. }
    assert (Hfactor : 0 < factor) by (intros H; apply Hpositive; now transitivity factor).
    apply (bounded_equal _ ((- (q * total - factor * value) + q * (total - factor)) * inverse factor));
      [|ring [(field_inverse _ Hfactor)]].
    apply bounded_mul; [auto using bounded_add, bounded_mul, bounded_opposite|].
    apply (bounded_weaken _ _ _ (bounded_self _ (inverse_nonnegative _ Hfactor))).
    apply (le_by ((factor - (total - error')) * inverse factor * inverse (total - error'))).
    - apply le_difference in Hleast. nonnegative.
    - transitivity (factor * inverse factor * inverse (total - error')
                    - (total - error') * inverse (total - error') * inverse factor); [|ring].
      rewrite !field_inverse by assumption. ring.
  Qed.
End Factors.
